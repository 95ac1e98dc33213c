# The report's scripts run in a browser, so they have a type check of their own.
# lint-javascript installs the tools, and lints them by framework/report/eslint.config.mjs.

LINT += lint-report

.PHONY: lint-report

lint-report: lint-javascript
	.tools/node/node_modules/.bin/tsc --project framework/report
