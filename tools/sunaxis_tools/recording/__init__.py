"""`sunaxis record`: a tracker's status at intervals, as a CSV file, a summary and a chart."""
