"""What a crew meets in the field: conditions, forecasts, plans, fleet sizing, run sheets and map exports."""
