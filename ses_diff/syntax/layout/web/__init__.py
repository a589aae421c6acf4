"""The layout rules of JavaScript, TypeScript, CSS, JSON, PHP and Ruby."""
