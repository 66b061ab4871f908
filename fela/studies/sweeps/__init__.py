"""This package bounds many cases, and keeps a CSV file from which a stopped sweep resumes."""
