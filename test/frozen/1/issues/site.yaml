title: Frozen samples
