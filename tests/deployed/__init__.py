"""`make deploy-check`: the files of deploy/, and S3 output, on real servers."""
