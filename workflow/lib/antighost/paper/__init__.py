"""The replication: experiments, their figures, the claims, the check, the report and the article."""
