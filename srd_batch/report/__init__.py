"""Pages: findings and their text → views → one self-contained file, whose scripts only draw."""
