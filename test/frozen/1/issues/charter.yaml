version: 1.1.0
thresholds: {min_axes: 2}
