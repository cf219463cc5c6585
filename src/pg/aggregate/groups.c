#include "postgres.h"

#include "common/hashfn.h"
#include "miscadmin.h"
#include "port/pg_bitutils.h"
#include "utils/datum.h"
#include "utils/memutils.h"

#include "pg/aggregate/groups.h"
#include "pg/index/rows.h"

/* The first word of a key that is made of Datums.  That of any other has only null flags. */
#define DATUMS_FOLLOW UINT64_MAX

#define GOLDEN_RATIO UINT64_C(0x9E3779B97F4A7C15)

#define BIN_BITS 6
#define BIN_SIZE 64

typedef struct Key
{
	const uint64 *words;
	size_t count;
} Key;

typedef struct Entry
{
	Key key;
	BvtGroup *group;
	uint32 hash;
	char status;
} Entry;

static inline uint32
hash_key(Key key)
{
	uint64 hash = 0;

	for (size_t i = 0; i < key.count; i++)
	{
		hash = (hash ^ key.words[i]) * GOLDEN_RATIO;
		hash ^= hash >> 32;
	}
	return murmurhash32((uint32) hash);
}

#define SH_PREFIX groups
#define SH_ELEMENT_TYPE Entry
#define SH_KEY_TYPE Key
#define SH_KEY key
#define SH_HASH_KEY(table, key) hash_key(key)
#define SH_EQUAL(table, a, b)                                                                      \
	((a).count == (b).count && memcmp((a).words, (b).words, (a).count * sizeof(uint64)) == 0)
#define SH_STORE_HASH
#define SH_GET_HASH(table, entry) ((entry)->hash)
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

/* The columns of a batch that hold the grouping keys. */
typedef struct KeyWords
{
	const uint64_t *flags; /* null if there are none */
	uint64 null_flags;     /* those of the keys */
	int count;
	struct
	{
		const uint64_t *column;
		int place;        /* among a row's values */
		uint64 null_flag; /* with which the word means nothing */
		uint64 bits;      /* that matter */
	} words[BVT_MAX_VALUES];
} KeyWords;

static BvtGroup *
new_group(BvtGroups *groups, const Datum *values, const bool *isnull)
{
	MemoryContext caller = MemoryContextSwitchTo(groups->memory);
	size_t size = offsetof(BvtGroup, transitions) + groups->naggregates * sizeof(BvtTransition);
	BvtGroup *group = palloc0(size + pg_popcount32(groups->keys) * sizeof(NullableDatum));
	NullableDatum *key = group->keys = (NullableDatum *) ((char *) group + size);

	for (BvtColumnSet left = groups->keys; left != 0; left &= left - 1, key++)
	{
		int column = pg_rightmost_one_pos32(left);
		Form_pg_attribute attribute = TupleDescAttr(groups->index->desc, column);

		key->isnull = isnull[column];
		if (!key->isnull)
			key->value = datumCopy(values[column], attribute->attbyval, attribute->attlen);
	}
	MemoryContextSwitchTo(caller);
	group->next = groups->first;
	return groups->first = group;
}

static BvtGroup *
only_group(BvtGroups *groups)
{
	return groups->first != NULL ? groups->first : new_group(groups, NULL, NULL);
}

/* Where the key's group is kept.  If that is null, the caller must make it. */
static BvtGroup **
place_of_group(BvtGroups *groups, Key key)
{
	size_t size = key.count * sizeof(uint64);
	bool is_found;
	Entry *entry;

	if (groups->table == NULL)
		groups->table = groups_create(groups->memory, 16, NULL);
	entry = groups_insert(groups->table, key, &is_found);
	if (!is_found)
	{
		entry->key.words = memcpy(MemoryContextAlloc(groups->memory, size), key.words, size);
		entry->group = NULL;
	}
	return &entry->group;
}

static void
add_key_word(KeyWords *key, const BvtBatch *batch, int place, uint64 null_flag, uint64 bits)
{
	key->words[key->count].column = batch->values[place];
	key->words[key->count].place = place;
	key->words[key->count].null_flag = null_flag;
	key->words[key->count++].bits = bits;
	key->null_flags |= null_flag;
}

static void
find_key_words(const BvtGroups *groups, const BvtBatch *batch, KeyWords *key)
{
	const BvtIndex *index = groups->index;
	uint64 included = (uint64) groups->keys >> index->nkeys;

	key->flags = batch->flags;
	key->null_flags = 0;
	key->count = 0;
	for (BvtColumnSet left = groups->keys; left != 0; left &= left - 1)
	{
		const BvtColumn *column = &index->columns[pg_rightmost_one_pos32(left)];

		if (column >= index->columns + index->nkeys)
		{
			add_key_word(key, batch, column->extra, 0, UINT64_MAX);
			continue;
		}
		for (int i = 0; i < column->axes; i++)
			add_key_word(key, batch, column->axis + i, BVT_NULL_FLAG(column->axis), UINT64_MAX);
		for (int i = 0; i < column->type->extras; i++)
			add_key_word(key, batch, column->extra + i, 0, UINT64_MAX);
	}
	if (included != 0)
		add_key_word(key, batch, index->nulls_extra, 0, included);
}

static BvtGroup *
group_of_row(BvtGroups *groups, const KeyWords *key, uint32 row)
{
	uint64 words[1 + BVT_MAX_VALUES];
	BvtGroup **group;

	words[0] = key->flags != NULL ? key->flags[row] & key->null_flags : 0;
	for (int i = 0; i < key->count; i++)
		words[1 + i] =
			words[0] & key->words[i].null_flag ? 0 : key->words[i].column[row] & key->words[i].bits;
	group = place_of_group(groups, (Key){words, 1 + key->count});
	if (*group == NULL)
	{
		uint64_t values[BVT_MAX_VALUES];
		Datum datums[INDEX_MAX_KEYS];
		bool isnull[INDEX_MAX_KEYS];

		for (int i = 0; i < key->count; i++)
			values[key->words[i].place] = words[1 + i];
		bvt_deform_row(groups->index, &(BvtRow){.flags = words[0], .values = values}, groups->keys,
		               datums, isnull);
		*group = new_group(groups, datums, isnull);
	}
	return *group;
}

static void
add_words_to_group(BvtGroups *groups, BvtGroup *group, BvtSelection rows)
{
	for (int i = 0; i < groups->naggregates; i++)
		bvt_add_words(&groups->aggregates[i], &group->transitions[i], rows);
}

static inline int
bin_of_row(const KeyWords *key, uint32 row)
{
	uint64 hash = 0;

	for (int i = 0; i < key->count; i++)
		hash = (hash ^ key->words[i].column[row]) * GOLDEN_RATIO;
	return (int) (hash >> (64 - BIN_BITS));
}

static inline bool
have_same_words(const KeyWords *key, uint32 a, uint32 b)
{
	uint64 changes = key->flags != NULL ? key->flags[a] ^ key->flags[b] : 0;

	for (int i = 0; i < key->count; i++)
		changes |= key->words[i].column[a] ^ key->words[i].column[b];
	return changes == 0;
}

/*
 * A leaf has rows of few groups.  They are dealt into bins, each of which has one group's at a
 * time, so that a group is looked up once for many rows.
 */
static void
group_by_bins(BvtGroups *groups, const KeyWords *key, BvtSelection rows)
{
	uint32 bins[1 << BIN_BITS][BIN_SIZE];
	uint8 counts[1 << BIN_BITS] = {0};

	for (size_t i = 0; i < rows.count; i++)
	{
		uint32 row = rows.rows[i];
		int bin = bin_of_row(key, row);
		uint8 count = counts[bin];

		if (count == BIN_SIZE || (count > 0 && !have_same_words(key, row, bins[bin][0])))
		{
			add_words_to_group(groups, group_of_row(groups, key, bins[bin][0]),
			                   (BvtSelection){rows.batch, bins[bin], count});
			count = 0;
		}
		bins[bin][count] = row;
		counts[bin] = count + 1;
	}
	for (int bin = 0; bin < 1 << BIN_BITS; bin++)
		if (counts[bin] > 0)
			add_words_to_group(groups, group_of_row(groups, key, bins[bin][0]),
			                   (BvtSelection){rows.batch, bins[bin], counts[bin]});
}

void
bvt_group_words(BvtGroups *groups, BvtSelection rows)
{
	KeyWords key;

	if (groups->keys != 0)
	{
		find_key_words(groups, rows.batch, &key);
		group_by_bins(groups, &key, rows);
	}
	else if (rows.count > 0)
		add_words_to_group(groups, only_group(groups), rows);
}

/* The key has, for each value, its size in a word and then its bytes.  A null's size is zero. */
static BvtGroup *
group_of_datums(BvtGroups *groups, const Datum *values, const bool *isnull)
{
	size_t sizes[INDEX_MAX_KEYS];
	size_t count = 1;
	uint64 *words;
	uint64 *to;
	BvtGroup **group;

	for (BvtColumnSet left = groups->keys; left != 0; left &= left - 1)
	{
		int i = pg_rightmost_one_pos32(left);
		Form_pg_attribute attribute = TupleDescAttr(groups->index->desc, i);

		sizes[i] = isnull[i]             ? 0
		           : attribute->attbyval ? sizeof(Datum)
		                                 : datumGetSize(values[i], false, attribute->attlen);
		count += 1 + (sizes[i] + sizeof(uint64) - 1) / sizeof(uint64);
	}
	to = words = palloc0(count * sizeof(uint64));
	*to++ = DATUMS_FOLLOW;
	for (BvtColumnSet left = groups->keys; left != 0; left &= left - 1)
	{
		int i = pg_rightmost_one_pos32(left);
		bool is_inline = isnull[i] || TupleDescAttr(groups->index->desc, i)->attbyval;

		*to++ = sizes[i];
		memcpy(to, is_inline ? (const void *) &values[i] : DatumGetPointer(values[i]), sizes[i]);
		to += (sizes[i] + sizeof(uint64) - 1) / sizeof(uint64);
	}
	group = place_of_group(groups, (Key){words, count});
	if (*group == NULL)
		*group = new_group(groups, values, isnull);
	return *group;
}

void
bvt_group_datums(BvtGroups *groups, const Datum *values, const bool *isnull)
{
	BvtGroup *group =
		groups->keys != 0 ? group_of_datums(groups, values, isnull) : only_group(groups);

	for (int i = 0; i < groups->naggregates; i++)
	{
		BvtAggregate *aggregate = &groups->aggregates[i];

		if (aggregate->column == BVT_NO_COLUMN)
			bvt_add_datum(aggregate, &group->transitions[i], (Datum) 0);
		else if (!isnull[aggregate->column])
			bvt_add_datum(aggregate, &group->transitions[i], values[aggregate->column]);
	}
}

bool
bvt_groups_are_full(const BvtGroups *groups)
{
	return groups->table != NULL &&
	       MemoryContextMemAllocated(groups->memory, false) > (size_t) work_mem * 1024;
}

void
bvt_forget_groups(BvtGroups *groups)
{
	MemoryContextReset(groups->memory);
	groups->first = NULL;
	groups->table = NULL;
}
