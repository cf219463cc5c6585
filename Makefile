# Besides PGXS's targets, `make dist` writes a PGXN archive and `make deb` a Debian package.

PG_CONFIG ?= pg_config

# The sources lie elsewhere in a VPATH build.
here := $(dir $(firstword $(MAKEFILE_LIST)))
files = $(sort $(patsubst $(here)%,%,$(wildcard $(addprefix $(here),$(1)))))

EXTENSION = bvtree bvtree_btree_gist bvtree_cube bvtree_postgis
MODULE_big = bvtree
PGFILEDESC = "bvtree - BV-tree index access method"

OBJS := $(addsuffix .o,$(basename $(call files,src/*.cpp src/core/*/*.cpp src/pg/*.c src/pg/*/*.c \
	src/types/*.c src/types/*/*.c)))
DATA := $(call files,sql/bvtree*--*.sql sql/bvtree*--*.control)
REGRESS := $(basename $(notdir $(call files,sql/test_*.sql)))
ifeq ($(wildcard $(shell $(PG_CONFIG) --sharedir 2>/dev/null)/extension/postgis.control),)
REGRESS := $(filter-out test_postgis%,$(REGRESS))
endif
ISOLATION := $(basename $(notdir $(call files,test/isolation/specs/*.spec)))
ISOLATION_OPTS = --inputdir=$(here)test/isolation --load-extension=bvtree
EXTRA_CLEAN = $(OBJS:.o=.d)

# A fused multiply-add would round distances differently from the operators.
PG_CPPFLAGS = -I$(here)src
PG_CFLAGS = -MMD -MP -ffp-contract=off
PG_CXXFLAGS = -MMD -MP -ffp-contract=off -std=c++20 -fvisibility=hidden $(COPT)
SHLIB_LINK = -lhwy -lstdc++ -lm

# The JIT compiler has nothing here to inline.
override with_llvm = no

# The packages see to their own needs.
ifneq ($(filter-out dist deb,$(or $(MAKECMDGOALS),all)),)
PGXS := $(wildcard $(shell $(PG_CONFIG) --pgxs 2>/dev/null))
ifeq ($(PGXS),)
$(error $(PG_CONFIG) leads to no PostgreSQL to build for. Install the package \
	postgresql-server-dev-N, where N is your server's major version, or set PG_CONFIG)
endif
include $(PGXS)
-include $(OBJS:.o=.d)

# Calls within the library need no indirection.  For --as-needed, see src/highway_targets.cpp.
ifeq ($(PORTNAME),linux)
SHLIB_LINK := -Wl,-Bsymbolic-functions -Wl,--as-needed $(SHLIB_LINK)
endif
endif

# $(call need,COMPILER,HEADER,PACKAGE)
need = $(1) $(CPPFLAGS) -E -include $(2) /dev/null >/dev/null 2>&1 || { \
	echo "bvtree cannot be built: $(firstword $(1)) is missing or cannot read $(2)." \
		"Install the package $(3), or your system's equivalent." >&2; exit 1; }

$(OBJS): | prerequisites

prerequisites:
	@$(call need,$(CXX) -x c++ -std=c++20,span,g++)
	@$(call need,$(CXX) -x c++ -std=c++20,hwy/base.h,libhwy-dev)
	@$(call need,$(CC) -x c,postgres.h,postgresql-server-dev-$(MAJORVERSION))
	@mkdir -p $(sort $(dir $(OBJS)))

dist deb:
	PG_CONFIG='$(PG_CONFIG)' $(here)scripts/package $@

.PHONY: prerequisites dist deb
