"""The planner's figures: the benchmark's with obstacles and forecasts added, and the printed maps."""
