"""The data that ships with viscnb, the tables that it exports, and the parameters that it is given."""
