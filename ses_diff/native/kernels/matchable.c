#include "matchable.h"

#include "renumber.h"

#include <stdlib.h>

enum { IN_OLD = 1, IN_NEW = 2, IN_BOTH = IN_OLD | IN_NEW };

static bool keeps_row(const uint8_t *sides, const Token *old, int64_t i) {
    return sides[old[i]] == IN_BOTH || !i || sides[old[i - 1]] == IN_BOTH;
}

bool keep_matchable(Matchable *matchable, Box box) {
    Token highest;
    *matchable = (Matchable){0};
    if (!make_dense(&box, &highest, &matchable->numbers)) return false;
    uint8_t *sides = matchable->sides = calloc((size_t)highest + 1, 1);
    Token *tokens = matchable->tokens = malloc((size_t)(box.rows + box.columns) * sizeof *tokens);
    if (!sides || !tokens) return false;
    for (int64_t i = 0; i < box.rows; i++) sides[box.old[i]] = IN_OLD;
    int64_t rows = 0, columns = 0;
    for (int64_t j = 0; j < box.columns; j++) {
        tokens[columns] = box.new[j];
        columns += (sides[box.new[j]] |= IN_NEW) == IN_BOTH;
    }
    for (int64_t i = 0; i < box.rows; i++) {
        tokens[columns + rows] = box.old[i];
        rows += keeps_row(sides, box.old, i);
    }
    matchable->whole = box;
    matchable->kept = (Box){tokens + columns, tokens, rows, columns};
    return true;
}

void free_matchable(Matchable *matchable) {
    free(matchable->sides);
    free(matchable->numbers);
    free(matchable->tokens);
}

void walk_whole(Solver *solver, const Matchable *matchable, const Range *runs, size_t count) {
    Box whole = matchable->whole;
    int64_t row = matchable->kept.rows, column = matchable->kept.columns;
    while (solver->i && solver->j) {
        if (count && runs[count - 1].old_start == row && runs[count - 1].new_start == column) {
            count--;
        } else if (matchable->sides[whole.new[solver->j - 1]] != IN_BOTH) {
            step_back(solver, INSERT);
        } else if (!count || runs[count - 1].old_end < row) {
            solver->i--, solver->j--, row--, column--;
        } else if (runs[count - 1].new_start < column) {
            step_back(solver, INSERT), column--;
        } else {
            row -= keeps_row(matchable->sides, whole.old, solver->i - 1);
            step_back(solver, DELETE);
        }
    }
}
