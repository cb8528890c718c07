# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/mtd/spi-nand-parts.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Etron, ESMT and Zetta SPI NAND flashes

maintainers:
  - Etron maintainers <maintainers@users.noreply.etron.example>

description: |
  SLC NAND flashes of 1 to 8 Gbit with on-die ECC and one, two or four data
  lines. They answer READ ID, so "spi-nand" alone is enough to describe them.

  A part compatible before it says which chip is fitted, which the ID does not
  always do:

    01h 15h   Etron EM73C044VCG or SkyHigh S35ML01G301
    2Ch 25h   ESMT F50D2G41XA or Micron MT29F2G01ABBGD
    BAh 71h   Zetta ZD35Q1GC or ZD35Q1GA
    C8h 41h   ESMT F50L2G41KA, or GigaDevice GD5F1GQ5RExxG of half its size
    D5h 1Fh   Etron EM73D044VCG, which some tables give another OOB size

  It only chooses among the chips that share an ID. If the chip answers with
  another ID, the ID holds. Leave the part compatible out on a board that is
  built with chips from several sources.

select:
  properties:
    compatible:
      contains:
        enum:
          - esmt,f50d2g41xa
          - esmt,f50l2g41ka
          - etron,em73c044vcg
          - etron,em73d044vcg
          - etron,em78c044vcg
          - etron,em78d044vcg
          - etron,em78e044vce
          - etron,em78f044vcc
          - zetta,zd35q1ga
          - zetta,zd35q1gc
  required:
    - compatible

properties:
  compatible:
    items:
      - enum:
          - esmt,f50d2g41xa
          - esmt,f50l2g41ka
          - etron,em73c044vcg
          - etron,em73d044vcg
          - etron,em78c044vcg
          - etron,em78d044vcg
          - etron,em78e044vce
          - etron,em78f044vcc
          - zetta,zd35q1ga
          - zetta,zd35q1gc
      - const: spi-nand

  reg:
    maxItems: 1

  spi-max-frequency:
    maximum: 104000000

  spi-rx-bus-width:
    items:
      - enum: [1, 2, 4]

  spi-tx-bus-width:
    items:
      - enum: [1, 2, 4]

required:
  - compatible
  - reg

allOf:
  - $ref: spi-nand.yaml#

  - if:
      properties:
        compatible:
          contains:
            const: esmt,f50d2g41xa
    then:
      properties:
        spi-max-frequency:
          maximum: 83000000

  - if:
      properties:
        compatible:
          contains:
            enum:
              - etron,em78c044vcg
              - etron,em78d044vcg
              - etron,em78e044vce
              - etron,em78f044vcc
              - zetta,zd35q1ga
    then:
      properties:
        spi-max-frequency:
          maximum: 100000000

  - if:
      properties:
        compatible:
          contains:
            const: zetta,zd35q1gc
    then:
      properties:
        spi-max-frequency:
          maximum: 90000000

  - if:
      properties:
        compatible:
          contains:
            const: etron,em73d044vcg
    then:
      properties:
        spi-max-frequency:
          maximum: 80000000

unevaluatedProperties: false

examples:
  - |
    spi {
        #address-cells = <1>;
        #size-cells = <0>;

        flash@0 {
            compatible = "zetta,zd35q1gc", "spi-nand";
            reg = <0>;
            spi-max-frequency = <90000000>;
            spi-rx-bus-width = <4>;
            spi-tx-bus-width = <4>;

            partitions {
                compatible = "fixed-partitions";
                #address-cells = <1>;
                #size-cells = <1>;

                partition@0 {
                    reg = <0x0 0x200000>;
                    label = "bootloader";
                    lock;
                };

                partition@200000 {
                    compatible = "linux,ubi";
                    reg = <0x200000 0x7e00000>;
                    label = "ubi";
                };
            };
        };
    };
