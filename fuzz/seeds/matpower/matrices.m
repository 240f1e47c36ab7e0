clc; clear all; baseMVA = 10;
% no from to R X
lines = [1 1 2 0.42 0.37
2 2 3 0.66 0.41];
loads = load('p.txt'); load p.txt
lines(:, 4) = lines(:, 4) / 121;
==> p.txt
2 410 160
3 275 120
