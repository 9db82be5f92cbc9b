"""The planner's figures: the benchmark's plots with obstacles and forecasts added, and the trucks' printed maps."""
