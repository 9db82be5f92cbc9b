"""Submissions, records, bounds on file, campaigns and the site. The data lives beside this code."""
