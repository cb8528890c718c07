# SPDX-License-Identifier: GPL-2.0

define HELP
Try it
  make run        boot a kernel under QEMU and keep files on a simulated chip
  make shell      the same, but leave a prompt in the guest
  make run DTB=<board.dtb> CHIP=<part>   rehearse your board with that part
  make run FACTORY=<image> CHIP=<part>   program a whole chip's image, and boot on it
  make run DUMP=<dump> CHIP=<part>       examine a returned unit, and copy its files to out/dump

Use it
  make integrate KDIR=<tree>   put the driver into a Linux 6.12, 6.18 or 7.3 tree
  make doctor KDIR=<tree>      say whether it will be built there, and if not, why;
                               O=<dir> or CONFIG=<file> names a configuration elsewhere
  make patches    write a patch series to out/patches
  make patches FOR=yocto|buildroot|openwrt LINUX=<series>
                  write that system's ready-made files to out/; OpenWrt also
                  needs its target, such as TARGET=mediatek/filogic
  make patches FOR=u-boot   write U-Boot's series to out/u-boot
  make dist       write a tarball to out/
  make clean      delete what those have written, unless it was changed

Check it
  make check          mishaps and outages at each transfer, on the host; no kernel is needed
  make tables         rewrite the README's, the manual's and U-Boot's lists of parts
  make test           that, KUnit, UBIFS, faults and the MTD tests; ONLY=<pattern> picks some
  make lint           rustfmt, clippy, checkpatch, shellcheck, device trees, the manual
  make bench          compare with plain C table entries, and update the manual; takes ONLY=
  make test-boards    boot from the chip behind real controller drivers
  make test-debug     the tests under KASAN, lockdep and kmemleak
  make test-builds    test-port, other configurations, the oldest rustc, and the tarball
  make test-tools     the targets under "Use it" lose nothing of the user's, and upgrade
  make test-port      integrate, upgrade and compile on one series, without booting
  make test-series    test-port and test on every series and with GCC; one flash file under all
  make test-mutants   show that faults put into the driver fail the tests
  make test-all       all of the above tests, and ARCH=arm
  make soak           more of make check, over 1,000 power cuts, and the MTD tests on whole chips
  make fuzz           fuzz the CASN and ONFI parsers for SECONDS=60 each

Variables
  CHIP=<part>     for run and shell: a model or a package's marking; a wrong one lists the models
  UBI=<image>     for run and shell: flash an image from ubinize, and check its volumes
  DTB=<file>      for run, also with UBI, FACTORY or DUMP: the board's device tree
  SHARE=<dir>     for shell: a folder that the guest has as /host
  BOARD=<board>   for run: sifive-u, zcu102 or versal, with the root file system on the chip;
                  for test-boards: only that one
  FLASH=<file>    with BOARD: the file that holds the chip
  BOOT=u-boot     with BOARD=sifive-u: U-Boot loads the kernel from the chip
  UBOOT=<release> with FOR=yocto or buildroot: patch that U-Boot too, such as 2026.01
  LINUX=<series>  6.12, 6.18 or 7.3; by default the newest that Debian offers
  KDIR=<tree>     use a copy of this kernel tree instead of Debian's; for patches, fit it
  ARCH=arm        32 bits instead of arm64
  CROSS_COMPILE=<prefix>   build the kernel with that GCC instead of Clang
  OUT=<dir>       for patches, dist, clean and DUMP: in place of out/
  CACHE=<dir>     where downloads and builds go (~/.cache/spinand-rust)
endef

# A "$" in the name of one of these files is not make's.
$(foreach v,DTB DUMP FACTORY,$(if $(value $v),$(eval override export $v := $$(value $v))))

# The variables that each target reads. Those of doctor go on to kbuild.
of-kernel := LINUX KDIR CROSS_COMPILE LLVM
of-tests := $(of-kernel) ARCH ONLY
uses-help :=
uses-run := $(of-kernel) CHIP $(if $(BOARD),BOARD FLASH BOOT,ARCH UBI DTB FACTORY DUMP) \
	$(if $(DUMP),OUT)
uses-shell := $(of-kernel) CHIP ARCH UBI SHARE
uses-integrate := KDIR LINUX
uses-doctor := KDIR O CONFIG ARCH LLVM LLVM_IAS CROSS_COMPILE CC LD AR NM OBJCOPY PAHOLE HOST% \
	RUSTC BINDGEN RUST_LIB_SRC LIBCLANG_PATH RUSTUP_% KBUILD_% KCFLAGS KRUSTFLAGS
uses-patches := OUT FOR $(if $(filter u-boot,$(FOR)),,LINUX KDIR) $(if $(FOR),UBOOT) \
	$(if $(filter openwrt,$(FOR)),TARGET)
uses-dist := OUT
uses-clean := OUT
uses-check := ONLY
uses-tables :=
uses-lint := $(of-kernel) ARCH
uses-fuzz := SECONDS
uses-test-boards := $(of-kernel) ONLY BOARD
$(foreach t,test bench soak $(addprefix test-,debug builds tools port series mutants all), \
	$(eval uses-$t := $(of-tests)))

targets := $(sort $(patsubst uses-%,%,$(filter uses-%,$(.VARIABLES))))
goals := $(or $(MAKECMDGOALS),help)
# Without this, the name of a folder would pass for a target that is up to date.
$(foreach t,$(filter-out $(targets),$(goals)),$(error there is no target '$t'; see 'make help'))

given := $(foreach v,$(.VARIABLES),$(if $(filter command,$(origin $v)),$(if $(value $v),$v)))
used := CACHE HOME PATH SHELL TMPDIR $(foreach t,$(goals),$(uses-$t))
$(foreach v,$(sort $(filter-out $(used),$(given))), \
	$(warning warning: 'make $(goals)' does not use $v= here; see 'make help'))

.PHONY: $(targets)
.NOTPARALLEL:

help:
	@:$(info $(HELP))

run:
	@scripts/try/$(if $(BOARD),board.sh,run.sh run)

shell:
	@scripts/try/run.sh shell

integrate:
	@scripts/deliver/integrate.sh
	@echo "Done. In menuconfig, see Device Drivers > MTD > NAND > SPI NAND device Support."

doctor dist clean:
	@scripts/deliver/$@.sh

patches:
ifeq ($(FOR),u-boot)
	@scripts/deliver/u-boot-series.sh
else
	@scripts/deliver/$(if $(FOR),build-system.sh,series.sh)
endif

test soak test-debug:
	@scripts/test/guests.sh $@

check lint test-boards test-builds test-tools test-port test-series test-mutants:
	@scripts/test/$(@:test-%=%).sh

tables:
	@scripts/test/check.sh --tables

bench:
	@scripts/bench/bench.sh

fuzz:
	@FUZZ_SECONDS=$(or $(SECONDS),60) scripts/test/fuzz.sh

test-builds: test-tools test-port

test-all: test-series test-boards test-debug test-builds test-mutants
	@ARCH=arm scripts/test/guests.sh test
