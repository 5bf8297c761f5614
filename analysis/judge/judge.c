#include "analysis/judge/judge.h"

#include "analysis/evidence/evidence.h"
#include "analysis/judge/failing.h"
#include "analysis/judge/leaks.h"
#include "analysis/judge/scores.h"
#include "analysis/study/owners.h"
#include "analysis/study/rewrites.h"
#include "analysis/study/suffixes.h"
#include "analysis/study/zones.h"

void judge_study(struct study *study)
{
    clients_gather(study);
    names_mark(study, ROOT);
    servers_weigh(study);
    suffixes_find(study);
    zones_settle(study);
    rewrites_find(study);
    states_settle(study);
    owners_settle(study);
    evidence_weigh(study);
    failing_find(study);
    leaks_find(study);
    scores_settle(study);
}
