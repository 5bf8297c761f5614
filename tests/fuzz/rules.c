/* A rule file, through the reader, the matcher and the linter. */
#include "analysis/site/lint.h"
#include "config/rule_file.h"
#include "tests/fuzz/harness/site_text.h"

static void require_shown(void *site, const struct lint *lint)
{
    struct ruling ruling;

    site_match(site, lint->example, &ruling);
    if (lint->kind == LINT_AMBIGUOUS)
        REQUIRE(ruling.count && ruling.hits[0].rival != INDEX_NONE);
    if (lint->kind == LINT_UNREACHABLE)
        REQUIRE(ruling.count && ruling.hits[0].rule == lint->other);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct site *site = fuzz_site(rule_file_read, data, size);
    struct ruling ruling;

    /* Read as a name, a pattern matches itself. */
    for (size_t i = 0; i < site_rule_count(site); i++) {
        site_match(site, site_compiled_rule(site, i)->pattern.labels, &ruling);
        REQUIRE(ruling.count == 1);
    }
    site_lint(site, require_shown, site);
    site_destroy(site);
    return 0;
}
