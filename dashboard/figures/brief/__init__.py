"""The brief's pictures, tables and sentences. They serve both the page and the report."""
