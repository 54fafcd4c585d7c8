"""The checks of code: an evaluator against its formula, a public function against an independent route."""
