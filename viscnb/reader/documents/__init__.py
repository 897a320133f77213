"""A document of many tables, such as a PDF. The layouts read each table; here, they are given to their oils."""
