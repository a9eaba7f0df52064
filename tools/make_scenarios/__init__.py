"""Make the tables and outlines of the bundled scenarios. See scenarios/README.md."""
