/*
 * The server makes a range of strings from a constant pattern, but only for an index under the
 * collation "C", and not from a list of patterns.  Our keys are a string's bytes under every
 * collation.
 */
#include "postgres.h"

#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/paths.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "pg/cost/cost.h"
#include "pg/rules/conditions.h"
#include "pg/rules/expressions.h"
#include "pg/rules/prefix.h"
#include "types/strings/string.h"

typedef enum Syntax
{
	PLAIN,
	LIKE,
	REGEX
} Syntax;

typedef struct Matcher
{
	Oid function;
	Syntax syntax;
	bool ignores_case;
} Matcher;

static const Matcher matchers[] = {
	{F_STARTS_WITH, PLAIN, false},    {F_TEXTLIKE, LIKE, false},
	{F_TEXTICLIKE, LIKE, true},       {F_TEXTREGEXEQ, REGEX, false},
	{F_TEXTICREGEXEQ, REGEX, true},   {F_BPCHARLIKE, LIKE, false},
	{F_BPCHARICLIKE, LIKE, true},     {F_BPCHARREGEXEQ, REGEX, false},
	{F_BPCHARICREGEXEQ, REGEX, true},
};

static const Matcher *
matcher_of(Oid function)
{
	for (const Matcher *matcher = matchers; matcher < matchers + lengthof(matchers); matcher++)
		if (matcher->function == function)
			return matcher;
	return NULL;
}

bool
bvt_matches_pattern(Oid function)
{
	return matcher_of(function) != NULL;
}

static bool
may_have_case(char byte)
{
	return IS_HIGHBIT_SET(byte) || (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z');
}

/* No server encoding has these ASCII bytes within another character. */
static char *
like_prefix(const text *pattern, bool ignores_case, bool *is_whole)
{
	char *prefix = text_to_cstring(pattern);
	const char *from = prefix;
	char *to = prefix;

	for (; *from != '\0' && *from != '%' && *from != '_'; from++)
	{
		if (*from == '\\' && *++from == '\0')
			break;
		if (ignores_case && may_have_case(*from))
			break;
		*to++ = *from;
	}
	*is_whole = *from == '\0';
	*to = '\0';
	return prefix;
}

PG_FUNCTION_INFO_V1(bvtree_like_prefix);

Datum
bvtree_like_prefix(PG_FUNCTION_ARGS)
{
	bool is_whole;

	PG_RETURN_TEXT_P(cstring_to_text(like_prefix(PG_GETARG_TEXT_PP(0), false, &is_whole)));
}

/*
 * Null if there is none, or if it is all of the pattern, for which the server derives an equality.
 * Its estimator compiles a regular expression too, so an invalid one fails the planning anyway.
 */
static char *
constant_prefix(const Matcher *matcher, const Const *pattern, Oid collation)
{
	bool is_whole = false;
	char *prefix;

	if (pattern->constisnull)
		return NULL;
	if (matcher->syntax == REGEX)
		prefix = regexp_fixed_prefix(DatumGetTextPP(pattern->constvalue), matcher->ignores_case,
		                             collation, &is_whole);
	else if (matcher->syntax == LIKE)
		prefix = like_prefix(DatumGetTextPP(pattern->constvalue), matcher->ignores_case, &is_whole);
	else
		prefix = TextDatumGetCString(pattern->constvalue);
	return prefix == NULL || *prefix == '\0' || is_whole ? NULL : prefix;
}

static bool
is_concatenation(Node *node)
{
	return is_opclause(node) ? get_opcode(((OpExpr *) node)->opno) == F_TEXTCAT
	                         : is_funcclause(node) && ((FuncExpr *) node)->funcid == F_CONCAT;
}

/* $1 || '%' surely has a prefix.  A bare $1 is as likely to be '%word%', for which all is read. */
static bool
seems_to_have_prefix(Node *pattern)
{
	Node *first;
	bool is_whole;

	if (is_funcclause(pattern) && ((FuncExpr *) pattern)->funcid == F_LIKE_ESCAPE_TEXT_TEXT)
		pattern = linitial(((FuncExpr *) pattern)->args);
	if (!is_concatenation(pattern))
		return false;
	for (first = pattern; is_concatenation(first);)
		first =
			linitial(is_opclause(first) ? ((OpExpr *) first)->args : ((FuncExpr *) first)->args);
	if (!IsA(first, Const) || ((Const *) first)->constisnull)
		return true;

	/* concat() leaves a literal's type unknown. */
	if (exprType(first) == UNKNOWNOID)
		return strchr("%_", *DatumGetCString(((Const *) first)->constvalue)) == NULL;
	return exprType(first) == TEXTOID &&
	       *like_prefix(DatumGetTextPP(((Const *) first)->constvalue), false, &is_whole) != '\0';
}

/*
 * char(n) has no ^@, so this is a range of bytes.  Its comparisons ignore trailing blanks.  The
 * upper end is made of visible ASCII characters, so as to be valid in any encoding.
 */
static List *
padded_prefix(RelOptInfo *relation, Node *column, char *prefix)
{
	int length = bpchartruelen(prefix, (int) strlen(prefix));
	Expr *from =
		bvt_make_condition(relation, column, BVT_PATTERN_OFFSET + BTGreaterEqualStrategyNumber,
	                       BPCHAROID, BPCHAROID, bvt_make_string(BPCHAROID, prefix));

	while (length > 0 && !(prefix[length - 1] > ' ' && prefix[length - 1] < '~'))
		length--;
	if (from == NULL || length == 0)
		return NIL;
	prefix[length - 1]++;
	prefix[length] = '\0';
	return list_make2(from, bvt_make_condition(relation, column,
	                                           BVT_PATTERN_OFFSET + BTLessStrategyNumber, BPCHAROID,
	                                           BPCHAROID, bvt_make_string(BPCHAROID, prefix)));
}

static List *
conditions_for(RelOptInfo *relation, const Matcher *matcher, Node *column, Expr *pattern,
               Oid collation)
{
	Expr *prefix = NULL;
	Expr *condition;

	if (IsA(pattern, Const))
	{
		char *fixed = constant_prefix(matcher, (Const *) pattern, collation);

		if (fixed != NULL && exprType(column) == BPCHAROID)
			return padded_prefix(relation, column, fixed);
		if (fixed != NULL)
			prefix = bvt_make_string(TEXTOID, fixed);
	}
	else if (matcher->syntax == PLAIN)
		prefix = pattern;
	else if (matcher->function == F_TEXTLIKE && seems_to_have_prefix((Node *) pattern))
		prefix = bvt_make_own_call("bvtree_like_prefix", (Oid[]){TEXTOID}, list_make1(pattern));
	if (prefix == NULL)
		return NIL;
	condition =
		bvt_make_condition(relation, column, RTPrefixStrategyNumber, TEXTOID, TEXTOID, prefix);
	return condition != NULL ? list_make1(condition) : NIL;
}

/* Those of the column's bvtree indexes that can prune by a prefix. */
static List *
index_collations(RelOptInfo *relation, Node *column)
{
	List *collations = NIL;
	ListCell *cell;

	foreach (cell, relation->indexlist)
	{
		IndexOptInfo *index = lfirst(cell);

		for (int i = 0; i < index->nkeycolumns && bvt_is_ours(index); i++)
		{
			Oid collation = index->indexcollations[i];

			if (OidIsValid(collation) && match_index_to_operand(column, i, index) &&
			    get_collation_isdeterministic(collation))
				collations = list_append_unique_oid(collations, collation);
		}
	}
	return collations;
}

/* A prefix is the same under all deterministic collations, so each index gets it under its own. */
List *
bvt_prefix_of_pattern(PlannerInfo *root, RelOptInfo *relation, Oid function, List *operands,
                      Oid collation)
{
	Node *column = linitial(operands);
	Expr *pattern = lsecond(operands);
	List *conditions = NIL;
	ListCell *cell;
	ListCell *condition;

	if (!OidIsValid(collation) || !get_collation_isdeterministic(collation) ||
	    !bvt_is_argument(root, relation, (Node *) pattern))
		return NIL;
	foreach (cell, index_collations(relation, column))
		foreach (condition,
		         conditions_for(relation, matcher_of(function), column, pattern, collation))
		{
			lfirst_node(OpExpr, condition)->inputcollid = lfirst_oid(cell);
			conditions = lappend(conditions, lfirst(condition));
		}
	return conditions;
}
