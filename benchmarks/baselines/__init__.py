"""What a competent user would write without Fireledger. It is timed without start-up."""
