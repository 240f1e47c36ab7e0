# shellcheck shell=bash
# Installs Trunk, wasm-bindgen and wasm-opt, each by the quickest way that works. scripts/tools.sh
# sources this.

readonly TRUNK_VERSION=0.21.14
readonly BINARYEN_VERSION=121
# Where the makers' releases are. It may name a mirror, or be empty to do without them.
readonly PREBUILT=${PMUPLAN_PREBUILT-https://github.com}

# is_installed COMMAND VERSION
is_installed() { [[ "$("$1" --version 2>/dev/null) " == *" $2 "* ]]; }

# link_tool COMMAND VERSION FOLDER: puts the program in FOLDER on the path, if it runs here.
link_tool() {
    local program
    program=$(find "$3" -type f -name "$1" | head -n 1)
    is_installed "$program" "$2" || return
    mkdir -p "$CACHE/tools/bin"
    ln -sf "$program" "$CACHE/tools/bin/$1"
    hash -r
}

# from_makers COMMAND VERSION: takes the release for this machine, if its checksum is the pinned one.
from_makers() {
    local system processor sum path folder=$CACHE/tools/$1-$2
    system=$(uname -s | sed -e 's/Linux/linux/' -e 's/Darwin/(darwin|macos)/')
    processor=$(uname -m | sed -E 's/aarch64|arm64/(aarch64|arm64)/')
    [[ -n $PREBUILT ]] && has curl || return
    read -r sum path < <(grep -E "[/_v]$2/.*-$processor-.*$system" scripts/prebuilt.sha256) || return
    say "Downloading ${path##*/}"
    mkdir -p "$folder"
    curl -fsSL --connect-timeout 10 --max-time 600 -o "$folder/release.tar.gz" "$PREBUILT/$path" || return
    if [[ $(sh scripts/sha256 <"$folder/release.tar.gz") != "$sum" ]]; then
        say "It does not have the checksum in scripts/prebuilt.sha256, and is not used"
        rm "$folder/release.tar.gz"
        return 1
    fi
    tar -xzf "$folder/release.tar.gz" -C "$folder" && rm "$folder/release.tar.gz" &&
        link_tool "$1" "$2" "$folder"
}

# from_conda COMMAND VERSION PACKAGE
from_conda() {
    local conda folder=$CACHE/tools/conda-$3-$2
    conda=$(command -v micromamba || command -v mamba || command -v conda) || return
    say "Installing $3 $2 from conda-forge"
    "$conda" create -y -q -p "$folder" --override-channels -c conda-forge "$3=$2" >&2 &&
        link_tool "$1" "$2" "$folder/bin"
}

# from_npm COMMAND VERSION PACKAGE
from_npm() {
    local folder=$CACHE/tools/npm-$3-$2
    need npm npm
    say "Installing $3 $2 from npm"
    npm install --silent --no-audit --no-fund --prefix "$folder" "$3@$2.0.0" >&2 &&
        link_tool "$1" "$2" "$folder"
}

# from_source VERSION CRATE [FLAG...]
from_source() {
    say "Compiling $2 $1; this takes some minutes, once"
    # The tools run for seconds, so a quick build of them beats a thorough one.
    env -u CARGO_TARGET_DIR CARGO_PROFILE_RELEASE_OPT_LEVEL="${OPT_LEVEL:-1}" \
        CARGO_PROFILE_RELEASE_LTO=off CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16 \
        cargo install --force --root "$CACHE/tools" --version "$1" "${@:2}"
}

need_trunk() {
    is_installed trunk "$TRUNK_VERSION" ||
        from_makers trunk "$TRUNK_VERSION" ||
        from_conda trunk "$TRUNK_VERSION" trunk ||
        from_source "$TRUNK_VERSION" trunk --locked
}

need_wasm_bindgen() {
    local version
    version=$(sed -n '/^name = "wasm-bindgen"$/{n;s/version = "\(.*\)"/\1/p;}' Cargo.lock)
    # Only the crates that go through every instruction are worth optimising.
    is_installed wasm-bindgen "$version" ||
        from_makers wasm-bindgen "$version" ||
        OPT_LEVEL=0 from_source "$version" wasm-bindgen-cli --bin wasm-bindgen \
            --config profile.release.package.walrus.opt-level=1
}

# Debian 12 has one that is too old to sort functions by name.
need_wasm_opt() {
    [[ $(wasm-opt --help 2>/dev/null) == *reorder-functions-by-name* ]] ||
        from_makers wasm-opt "$BINARYEN_VERSION" ||
        from_conda wasm-opt "$BINARYEN_VERSION" binaryen ||
        from_npm wasm-opt "$BINARYEN_VERSION" binaryen ||
        fail "please install wasm-opt, of Binaryen $BINARYEN_VERSION or later, then run this again"
}
