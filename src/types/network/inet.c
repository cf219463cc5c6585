/*
 * inet and cidr.  Four axes hold the halves of a network's first and last
 * addresses.  Networks are aligned, so one holds another just if it does so in
 * each half, and containment and overlap are those of boxes.
 *
 * The fifth axis is for the bits beyond the mask, and its sign is the family.  An
 * IPv4 value has those bits there.  An IPv6 value has a digest of them, and the
 * bits themselves in two extras.
 */
#include "postgres.h"

#include <sys/socket.h>

#include "port/pg_bitutils.h"
#include "port/pg_bswap.h"
#include "utils/fmgrprotos.h"
#include "utils/inet.h"

#include "types/network/inet.h"

enum
{
	FIRST = 0, /* the high half, and then the low */
	LAST = 2,
	HOST = 4,
	AXES
};

#define HALVES 2
#define IPV4_BITS 32

/* Its usual number is taken by equality. */
#define OVERLAP_STRATEGY 23

/* An IPv4 address is a small integer in the high half, where IPv6 has none assigned. */
typedef struct Network
{
	uint64_t axes[AXES];
	uint64 host[HALVES];
	bool is_ipv6;
} Network;

#define IPV4_HOSTS ((BvtSpan){BVT_SIGN_BIT, UINT64_MAX})
#define IPV6_HOSTS ((BvtSpan){0, BVT_SIGN_BIT - 1})

static uint64
low_bits(int count)
{
	return count <= 0 ? 0 : count >= 64 ? UINT64_MAX : (UINT64_C(1) << count) - 1;
}

static Network
network_of(Datum value)
{
	inet *from = DatumGetInetPP(value);
	Network network = {.is_ipv6 = ip_family(from) == PGSQL_AF_INET6};
	int host_bits = ip_maxbits(from) - ip_bits(from);
	uint64 address[HALVES] = {0};
	uint64 mask[HALVES] = {low_bits(host_bits - 64), low_bits(host_bits)};

	memcpy(address, ip_addr(from), ip_addrsize(from));
	address[0] = pg_ntoh64(address[0]);
	address[1] = pg_ntoh64(address[1]);
	if (!network.is_ipv6)
	{
		address[0] = BVT_SIGN_BIT | address[0] >> IPV4_BITS;
		address[1] = BVT_SIGN_BIT;
		mask[0] = mask[1];
		mask[1] = 0;
	}
	for (int half = 0; half < HALVES; half++)
	{
		network.axes[FIRST + half] = address[half] & ~mask[half];
		network.axes[LAST + half] = address[half] | mask[half];
		network.host[half] = address[half] & mask[half];
	}
	if (network.is_ipv6)
	{
		uint64 mixed = network.host[0] * UINT64_C(0x9E3779B97F4A7C15) + network.host[1];

		network.axes[HOST] = IPV6_HOSTS.hi - (uint32) (mixed + (mixed >> 32) * 0x9E3779B1);
	}
	else
		network.axes[HOST] = IPV4_HOSTS.lo + network.host[0];
	return network;
}

static int
encode(const BvtColumn *column, Datum value, uint64_t *values)
{
	Network network = network_of(value);

	memcpy(values + column->axis, network.axes, sizeof(network.axes));
	for (int half = 0; half < HALVES; half++)
		values[column->extra + half] = network.is_ipv6 ? network.host[half] : 0;
	return BVT_PLAIN;
}

/* The address begins at the top of the high half. */
static Datum
make_inet(bool is_ipv6, uint64 high, uint64 low, int host_bits)
{
	inet *result = palloc0(sizeof(inet));
	uint64 address[HALVES] = {pg_hton64(high), pg_hton64(low)};

	ip_family(result) = is_ipv6 ? PGSQL_AF_INET6 : PGSQL_AF_INET;
	ip_bits(result) = Max(0, ip_maxbits(result) - host_bits);
	memcpy(ip_addr(result), address, ip_addrsize(result));
	SET_INET_VARSIZE(result);
	return InetPGetDatum(result);
}

static Datum
decode(const BvtColumn *column, const uint64_t *values, void *space)
{
	const uint64_t *at = values + column->axis;
	const uint64_t *host = values + column->extra;
	int host_bits =
		pg_popcount64(at[FIRST] ^ at[LAST]) + pg_popcount64(at[FIRST + 1] ^ at[LAST + 1]);

	if (at[HOST] <= IPV6_HOSTS.hi)
		return make_inet(true, at[FIRST] | host[0], at[FIRST + 1] | host[1], host_bits);
	return make_inet(false, (at[FIRST] | at[HOST]) << IPV4_BITS, 0, host_bits);
}

/* Values are in the order of their families, first addresses, masks and hosts. */
BvtPlace
bvt_from_inet(Datum value)
{
	Network network = network_of(value);
	uint64 first = network.axes[FIRST];
	bool is_exact = !network.is_ipv6 && first == network.axes[LAST];

	return (BvtPlace){.coordinate = network.is_ipv6
	                                    ? bvt_from_integer(INT64_C(1) << 62) + (first >> 2)
	                                    : bvt_from_integer((int64) (uint32) first * 2 + is_exact),
	                  .is_exact = is_exact,
	                  .is_lossy = !is_exact};
}

Datum
bvt_to_inet(uint64 coordinate, uint32 scale)
{
	return make_inet(false, coordinate / 2 << IPV4_BITS, 0, 0);
}

static BvtVerdict
test_order(const BvtClause *clause, const BvtRow *row)
{
	Datum order = DirectFunctionCall2(network_cmp, decode(clause->column, row->values, NULL),
	                                  PointerGetDatum(clause->argument.pointer));

	return bvt_verdict(bvt_comparison_holds(clause->strategy, DatumGetInt32(order)));
}

static void
add_comparison(BvtCondition *condition, Datum argument, const Network *other)
{
	const BvtClause *older = condition->clauses;
	BvtSpan second = bvt_only(other->axes[FIRST + 1]);
	BvtClause *ties = bvt_add_ties(condition, other->axes[FIRST], second);

	ties->argument.pointer = DatumGetInetPP(argument);
	ties->test = test_order;
	bvt_add_all_but_ties(condition, condition->strategy, other->axes[FIRST], second);
	for (BvtClause *clause = condition->clauses; clause != older; clause = clause->next)
		clause->span[HOST] = other->is_ipv6 ? IPV6_HOSTS : IPV4_HOSTS;

	if (condition->strategy == BTEqualStrategyNumber)
		for (int axis = LAST; axis < AXES; axis++)
			ties->span[axis] = bvt_only(other->axes[axis]);
	if (bvt_comparison_holds(condition->strategy, other->is_ipv6 ? -1 : 1))
		bvt_add_clause(condition)->span[HOST] = other->is_ipv6 ? IPV4_HOSTS : IPV6_HOSTS;
}

static BvtVerdict
test_other_network(const BvtClause *clause, const BvtRow *row)
{
	return bvt_verdict(memcmp(row->values + clause->column->axis, clause->argument.word,
	                          HOST * sizeof(uint64)) != 0);
}

static void
add_containment(BvtCondition *condition, const Network *other)
{
	StrategyNumber strategy = condition->strategy;
	BvtClause *clause = bvt_add_clause(condition);

	for (int half = 0; half < HALVES; half++)
	{
		BvtSpan *first = &clause->span[FIRST + half];
		BvtSpan *last = &clause->span[LAST + half];
		BvtSpan own = {other->axes[FIRST + half], other->axes[LAST + half]};

		if (strategy == RTSubStrategyNumber || strategy == RTSubEqualStrategyNumber)
			*first = *last = own;
		else
		{
			first->hi = strategy == OVERLAP_STRATEGY ? own.hi : own.lo;
			last->lo = strategy == OVERLAP_STRATEGY ? own.lo : own.hi;
		}
	}
	clause->span[HOST] = other->is_ipv6 ? IPV6_HOSTS : IPV4_HOSTS;
	memcpy(clause->argument.word, other->axes, HOST * sizeof(uint64));
	if (strategy == RTSubStrategyNumber || strategy == RTSuperStrategyNumber)
		clause->test = test_other_network;
}

static void
add_clauses(BvtCondition *condition, Datum argument)
{
	Network other = network_of(argument);

	if (BVT_COMPARISONS & BVT_STRATEGY(condition->strategy))
		add_comparison(condition, argument, &other);
	else
		add_containment(condition, &other);
}

static const BvtType inet_type = {
	.input = INETOID,
	.axes = AXES,
	.unit_axes = 1,
	.extras = HALVES,
	.kind = BVT_INTEGER,
	BVT_COMPARISONS_AND(BVT_STRATEGY(OVERLAP_STRATEGY) | BVT_STRATEGY(RTSubStrategyNumber) |
                        BVT_STRATEGY(RTSubEqualStrategyNumber) |
                        BVT_STRATEGY(RTSuperStrategyNumber) |
                        BVT_STRATEGY(RTSuperEqualStrategyNumber)),
	.encode = encode,
	.decode = decode,
	.add_clauses = add_clauses,
};

BVT_TYPE_FUNCTION(bvtree_inet_type, inet_type);
