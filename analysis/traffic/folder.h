/*
 * Decides which new names get rows of their own. In each hour a parent may have so many; the rest are folded into "*"
 * under it. A flood therefore uses up the allowance of its own parent, and leaves other names their rows.
 *
 * The tables are fixed in size and their hash is fixed too, so that a replay folds the same names every time.
 */
#pragma once

#include "base/address.h"

/* Each kind of name has its own allowances, so that a flood of failures cannot hide an answer. */
enum fold_kind { FOLD_POSITIVE, FOLD_NEGATIVE, FOLD_UPSTREAM, FOLD_KINDS };

/* Once `names` have been admitted in an hour, the allowance of a parent becomes small. */
struct folder *folder_create(size_t names);
void folder_destroy(struct folder *folder);
void folder_new_hour(struct folder *folder);

/* True if `name` keeps its row. Else `*parent` is the ancestor under which it folds. */
bool folder_admit(struct folder *folder, enum fold_kind kind, struct name name, struct name *parent);
/* Whether a client whose lookup was folded may still have a row. */
bool folder_admit_client(struct folder *folder, const struct address *client);
/* Sends for the memory that folder_admit() will read. */
void folder_prefetch(const struct folder *folder, enum fold_kind kind, struct name name);
