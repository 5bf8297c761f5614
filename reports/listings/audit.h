/* What an audit of a NAT device found. */
#pragma once

#include <stdio.h>

#include "nat/audit/audit.h"

/* The findings, and then the summary. */
void audit_write_text(FILE *out, const struct audit *audit);
/* A line for each finding, and no summary. */
void audit_write_json(FILE *out, const struct audit *audit);
void audit_write_summary(FILE *out, const struct audit *audit);
