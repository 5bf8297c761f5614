/*
 * Decides which new names get rows of their own. In each hour a parent may have so many; the rest are folded into "*"
 * under it. A flood therefore uses up the allowance of its own parent. What it cannot use up are the spare rows, which
 * are for senders who have brought few new names, and the rows of the names that are remembered.
 *
 * The tables are fixed in size and their hash is fixed too, so that a replay folds the same names every time.
 */
#pragma once

#include "analysis/shape.h"

/* Each kind of name has its own allowances, so that a flood of failures cannot hide an answer. */
enum fold_kind { FOLD_POSITIVE, FOLD_NEGATIVE, FOLD_UPSTREAM, FOLD_KINDS };

static inline enum fold_kind fold_kind_of(const struct shape *shape)
{
    return shape_answered(shape) < shape->count ? FOLD_POSITIVE : FOLD_NEGATIVE;
}

/* Once `names` have been admitted in an hour, the allowance of a parent becomes small. */
struct name_quota *quota_create(size_t names);
void quota_destroy(struct name_quota *quota);
void quota_new_hour(struct name_quota *quota);

/* A new name, and the sketch_hash() of who asked for it. */
struct applicant {
    struct name name;
    enum fold_kind kind;
    uint32_t sender;
};

/* True if the name keeps its row. Else `*parent` is the ancestor under which it folds. */
bool quota_admit(struct name_quota *quota, const struct applicant *applicant, struct name *parent);
/* Whether a name for which there is no ordinary room keeps its row all the same. */
bool quota_spare(struct name_quota *quota, const struct applicant *applicant);
/* The same for one of the endless names that a rule's star matches. */
bool quota_spare_ruled(struct name_quota *quota, const struct applicant *applicant);
/* From now on quota_spare() is true of this name. */
void quota_remember(struct name_quota *quota, struct name name);
/* Whether a client whose lookup was folded may still have a row. */
bool quota_admit_client(struct name_quota *quota, const struct address *client);
/* Sends for the memory that quota_admit() will read. */
void quota_prefetch(const struct name_quota *quota, enum fold_kind kind, struct name name);
