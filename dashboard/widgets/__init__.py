"""The page's building blocks: boxes, text, controls, uploads and live plots."""
