title: Almanac
description: Benchmarks that anyone can rerun.
publisher: almanac-kit
