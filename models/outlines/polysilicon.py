from carbonline.models.outlines import Outline, common, section
from carbonline.models.text import Text

# The chapters are those of 10.2. The template of annex C is shorter, and each of its headings is among them.
OUTLINE = Outline(
    rule="polysilicon",
    clause="10.2, C",
    title=Text("Carbon footprint assessment report of polysilicon", "多晶硅产品碳足迹评价报告"),
    approval=True,
    sections=(
        section(
            "Overview",
            "概况",
            common.PRODUCER,
            common.PRODUCT,
            section("Parties and basis of the assessment", "评价相关方与依据", "method", "parties"),
        ),
        section("Goal of the assessment", "评价目标", "purpose", "audience"),
        section(
            "Scope",
            "评价范围",
            common.FUNCTIONAL_UNIT,
            section("System boundary", "系统边界", "boundary", "steps"),
            common.CUT_OFF,
            section("Life-cycle stages", "生命周期各阶段的描述", "stages"),
            common.PERIOD,
        ),
        section(
            "Life-cycle inventory",
            "生命周期清单分析",
            section(
                "Activity data and data sources", "活动数据与数据来源", "sources", "primary_data", "bills", "own_parts"
            ),
            section("Main unit processes", "主要单元过程", "unit_processes"),
            section("Greenhouse gases", "温室气体种类与数量", "gases"),
            section("Emission factors, their time and region", "排放因子及其时间、地理边界", "quality"),
            section("Allocation", "分配原则与方法", "allocation"),
            section("Inventory and calculation", "清单及计算", "inventory"),
        ),
        section(
            "Impact assessment and results",
            "影响评价与结果",
            section("Total footprint", "总碳足迹计算", "impact", "calculation"),
            section("Results by stage", "各阶段结果说明", "results"),
        ),
        section(
            "Interpretation and conclusions",
            "评价结果解释与结论",
            section("Main sources of emissions", "主要排放环节及原因分析", "hot_spots", "sensitivity"),
            section("Completeness and consistency", "完整性与一致性分析", "checks", "balances"),
            section("Uncertainty and assumptions", "不确定性与假设说明", "uncertainty", "limits", "reservations"),
            common.IMPROVEMENTS,
        ),
    ),
    annexes=(
        section("Raw data", "原始数据表格", "monthly", "material_form", "energy_form", "waste_form", "transport_form"),
        section("Sources of the emission factors", "排放因子来源说明", "secondary_data"),
        common.ASSURANCE,
        common.REFERENCES,
    ),
    stages={
        "raw_materials": Text(
            "Making metallurgical silicon, process chemicals and packaging, and bringing them to the plant.",
            "工业硅、工艺化学品和包装材料的生产及其进厂运输。",
        ),
        "production": Text(
            "Purification and deposition, recovery of tail gas, finishing and packing, and treatment of waste.",
            "提纯与沉积、尾气回收、后处理与包装，以及废弃物处理。",
        ),
        "utilities": Text(
            "The systems that serve production: power, steam, gases and cooling.",
            "为生产服务的供电、供汽、供气和冷却系统。",
        ),
        "distribution": Text("Transport and storage on the way to the customer.", "运往客户途中的运输与仓储。"),
        "end_of_life": Text("Recovery or disposal of the silicon and its packaging.", "硅料及其包装的回收或处置。"),
    },
)
