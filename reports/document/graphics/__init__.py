"""The charts and maps. They know nothing of fires."""
