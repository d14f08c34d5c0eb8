from carbonline.models.outlines import Outline, common, section
from carbonline.models.text import Text

OUTLINE = Outline(
    rule="pv-lifecycle",
    clause="9, B",
    title=Text("Product carbon footprint study report", "产品碳足迹研究报告"),
    sections=(
        *common.OPENING,
        section(
            "Inventory analysis",
            "清单分析",
            common.SOURCES,
            common.ALLOCATION,
            section("Inventory and calculation", "清单结果及计算", "impact", "inventory", "calculation"),
            section("Data quality", "数据质量评价", "quality", "balances"),
        ),
        section("Interpretation", "结果解释", common.RESULTS, common.LIMITS, common.IMPROVEMENTS),
    ),
    annexes=(common.ASSURANCE, common.MONTHLY, common.REFERENCES),
    stages={
        "raw_materials": Text(
            "From extraction until cells, glass, other parts, auxiliaries and packaging arrive at the module plant.",
            "自资源开采起，至电池片、玻璃等零部件、辅料和包装运抵组件工厂止。",
        ),
        "production": Text(
            "From the plant's gate to the finished module: assembly, its energy supply, internal transport and waste.",
            "自原材料进厂至组件出厂：组件装配、所需能源的供应、厂内运输及废物处理。",
        ),
        "distribution": Text(
            "Transport from the plant, through any warehouse or dealer, to the site of installation.",
            "自工厂经仓库或经销商运至安装现场。",
        ),
        "use": Text("Cleaning the installed module, and treating that water.", "已安装组件的清洗用水及其污水处理。"),
        "end_of_life": Text(
            "Taking the module down, carrying it away, breaking it up, and recycling, burning or landfilling it.",
            "组件的拆除、清运、拆解，以及回收、焚烧或填埋。",
        ),
    },
)
