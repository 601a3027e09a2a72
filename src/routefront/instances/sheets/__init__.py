"""Problems in workbooks, CSV files and data frames, as people really keep them."""
