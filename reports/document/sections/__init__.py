"""What a report says. Each section is a function from an `Inventory` to blocks, and knows no file format."""
