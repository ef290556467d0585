# Sums up meson's log of TAP programs. One that dies without a "not ok" line counts as a failure.
map(
  ((.stdout // "") | split("\n")) as $lines
  | ($lines | map(select(test("^not ok"))) | length) as $failed
  | {
    passed: ($lines | map(select(test("^ok") and (test("# SKIP") | not))) | length),
    skipped: ($lines | map(select(test("^ok.*# SKIP"))) | length),
    failed: (if $failed == 0 and .result != "OK" and .result != "SKIP" then 1 else $failed end)
  }
)
| (map(.skipped) | add) as $skipped
| "\(map(.passed) | add) passed, \(map(.failed) | add) failed"
  + (if $skipped > 0 then ", \($skipped) skipped" else "" end)
