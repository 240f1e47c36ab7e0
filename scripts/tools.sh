# shellcheck shell=bash
# Finds or installs the tools that the other scripts need. Source it from the repository's root.

# The commit of the last release, which today's code is checked and timed against.
readonly RELEASE=f02268531873bf552dd91db4e552f22ea30b46ed
readonly WASM=wasm32-unknown-unknown
readonly CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/pmuplan
export PATH=$CACHE/tools/bin:$PATH:$HOME/.cargo/bin

# The environment of WebAssembly builds, where they need one of their own.
wasm_env=()

say() { printf '\n==> %s\n' "$*" >&2; }

fail() {
    printf 'error: %s\n' "$*" >&2
    exit 1
}

has() { command -v "$1" >/dev/null; }

# A shallow clone or an archive lacks it.
has_release() { git cat-file -e "$RELEASE^{commit}" 2>/dev/null; }

apt_install() {
    has apt-get || fail "please install $*, then run this again"
    local as_root=()
    [[ $EUID == 0 ]] || as_root=(sudo)
    say "Installing $*"
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "$@" >&2
}

# need COMMAND PACKAGE...
need() { has "$1" || apt_install "${@:2}"; }

# shellcheck source=scripts/page-tools.sh
source scripts/page-tools.sh

need_rust() {
    has cargo || fail "please install Rust from https://rustup.rs, then run this again"
    need cc build-essential
}

# Takes rustup's target or, where that cannot be fetched, builds the standard library for
# WebAssembly from Debian's copy of its source.
need_wasm_target() {
    local sysroot host
    sysroot=$(rustc --print sysroot)
    [[ -d $sysroot/lib/rustlib/$WASM ]] && return
    if [[ ! -e /usr/bin/cargo-clippy || ! -d /usr/lib/rustlib/src/rust/library ]]; then
        has rustup && rustup target add "$WASM" && return
        say "rustup cannot add $WASM; using Debian's compiler for WebAssembly"
        apt_install rustc-web cargo-web rust-web-src rust-web-clippy
    fi
    host=$(rustc -vV | sed -n 's/^host: //p')
    wasm_env=(
        "PATH=$CACHE/tools/bin:/usr/bin:$PATH"
        RUSTC=/usr/bin/rustc
        RUSTC_BOOTSTRAP=1
        "CARGO_UNSTABLE_BUILD_STD=std,panic_abort"
        "CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=$sysroot/lib/rustlib/$host/bin/rust-lld"
    )
}

need_page_tools() {
    need_rust
    need_wasm_target
    need_trunk
    need_wasm_bindgen
    need_wasm_opt
}

need_browser_tools() {
    need node nodejs
    need npm npm
    if [[ -z ${CHROMIUM:-} ]] && ! has chromium && ! has chromium-browser && ! has google-chrome; then
        apt_install chromium
    fi
    [[ node_modules/.package-lock.json -nt package-lock.json ]] || npm ci --no-audit --no-fund
}

need_firefox() { [[ -n ${FIREFOX:-} ]] || has firefox || need firefox-esr firefox-esr; }

# Builds the last release's command line, once, and names it in PMUPLAN_RELEASE.
need_release() {
    local folder=$CACHE/release-$RELEASE
    export PMUPLAN_RELEASE=$folder/target/debug/pmuplan
    [[ -x $PMUPLAN_RELEASE ]] && return
    say "Building release ${RELEASE:0:7}"
    mkdir -p "$folder"
    git archive "$RELEASE" | tar -x -C "$folder"
    (cd "$folder" && cargo build --locked -p pmuplan-cli --target-dir target)
}

need_python_linters() {
    [[ -x $CACHE/python/bin/ruff && -x $CACHE/python/bin/mypy ]] && return
    python3 -c 'import ensurepip' 2>/dev/null || apt_install python3-venv
    python3 -m venv "$CACHE/python"
    "$CACHE/python/bin/pip" install --quiet ruff mypy numpy
}

# Runs a command that builds for WebAssembly.
for_wasm() { env ${wasm_env[@]+"${wasm_env[@]}"} "$@"; }
