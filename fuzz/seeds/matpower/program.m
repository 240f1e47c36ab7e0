function mpc = c(k)
define_constants; mpc = struct('baseMVA', 10);
mpc.bus = [(1:4)' [3; 2; 1; 1] ones(4, 2) / 9 zeros(4, 2) repmat([1 1 0 11], 4, 1)];
mpc.gen = [1 0 0 Inf -9 1 10 1; 2 1 0 1 -1 1 10 1]; mpc.branch = []; n = {'a', "b"; 'c' 'd'};
for k = 2:size(mpc.bus, 1), mpc.branch(end + 1, :) = [k - 1 k f(k) .1 0 0 0 0 0 0 1]; end
if any(mpc.bus(:, PD) > 0) && ~isempty(n), mpc.bus(mpc.bus(:, 1) == 4, PD:QD) = 2^-3; end
n{1} = ['x' num2str(max(sum([1 2; 3 4] * [1; 2], 2)))]; n(:, 2) = []; mpc.bus_name = [n; n(:)];
[r, ok] = runpf(mpc); g = @(x) x + 2j; figure; hold on
try, r(1).a = 3; catch e, return; end
switch ok, case 1, mpc.x = 2; otherwise, k++; end
function r = f(k)
r = find(ismember(1:9, k)) ./ 100; while r > 9, r = mod(r, 1); end
