"""All that people read: one document model, its wording, its renderers and its plots."""
