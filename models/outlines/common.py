"""Sections that several standards lay down alike."""

from carbonline.models.outlines.outline import Section, section

PRODUCER = section("Producer", "生产者信息", "producer")
PRODUCT = section("Product", "产品信息", "product")
OVERVIEW = section("Overview", "概况", PRODUCER, PRODUCT, section("Method", "量化方法", "method", "parties"))
PURPOSE = section("Purpose", "量化目的", "purpose")
FUNCTIONAL_UNIT = section("Functional unit", "功能单位", "functional_unit")
BOUNDARY = section("System boundary", "系统边界", "boundary", "stages", "steps")
CUT_OFF = section("Cut-off rules", "取舍准则", "cut_off", "exclusions")
PERIOD = section("Time period", "时间范围", "period")
SCOPE = section("Scope", "量化范围", FUNCTIONAL_UNIT, BOUNDARY, CUT_OFF, PERIOD)
OPENING = (OVERVIEW, PURPOSE, SCOPE)
SOURCES = section("Data sources", "数据来源说明", "sources", "primary_data", "bills", "own_parts", "secondary_data")
ALLOCATION = section("Allocation", "分配原则与程序", "allocation")
INVENTORY = section("Inventory and calculation", "清单结果及计算", "inventory")
CHARACTERISATION = section("Impact category and characterisation factors", "影响类型和特征化因子选择", "impact")
CALCULATION = section("Calculation of the footprint", "产品碳足迹结果计算", "calculation")
RESULTS = section("Results", "结果说明", "results", "hot_spots", "checks", "sensitivity", "uncertainty")
LIMITS = section("Assumptions and limits", "假设和局限性说明", "limits", "reservations")
IMPROVEMENTS = section("Points for improvement", "改进建议", "improvements")
REFERENCES = section("References", "参考文献", "references")
ASSURANCE = section("Validity and verification", "有效期与核查记录", "validity", "conformity", "verification")
MONTHLY = section("Monthly data", "月度数据", "monthly")


def inventory_analysis(quality_zh: str) -> Section:
    """The templates differ only in their Chinese for data quality."""
    quality = section("Data quality", quality_zh, "quality", "balances")
    return section("Inventory analysis", "清单分析", SOURCES, ALLOCATION, INVENTORY, quality)
