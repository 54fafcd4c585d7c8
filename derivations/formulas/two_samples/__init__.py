"""The largest gap between the distribution functions of two samples: Smirnov's statistic."""
