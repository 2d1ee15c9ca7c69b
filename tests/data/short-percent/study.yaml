trees: percent.csv
grid: {norm: hamming, K: [30%, 50%]}
