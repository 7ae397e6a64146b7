"""Running a laboratory: its web server, worker and scheduler, and whether they are alive."""
