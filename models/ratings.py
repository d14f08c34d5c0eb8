"""What each data quality rating means, after table 2 in clause 8 of pv-export."""

from typing import NamedTuple

from carbonline.models.text import Text


class Rating(NamedTuple):
    title: Text
    question: Text
    grades: tuple[Text, ...]  # from 1, the best, to 5


RATINGS = {
    "tir": Rating(
        Text("Time, TiR", "时间代表性 TiR"),
        Text(
            "How far does the year that you account for lie past the time for which the dataset is valid?",
            "您的参考年（核算年份）超出该数据集的时间有效期多久？",
        ),
        (
            Text("It lies within that time", "在时间有效期之内"),
            Text("By 2 years at most", "最多超出 2 年"),
            Text("By 3 years at most", "最多超出 3 年"),
            Text("By 4 years at most", "最多超出 4 年"),
            Text("By more than 4 years", "超出 4 年以上"),
        ),
    ),
    "ter": Rating(
        Text("Technology, TeR", "技术代表性 TeR"),
        Text(
            "How does the technology that made your item compare with the dataset's?",
            "该物料或能源实际采用的技术，与数据集涵盖的技术相比如何？",
        ),
        (
            Text("It is exactly the same", "完全相同"),
            Text("It is one of the dataset's mix of technologies", "包括在数据集的技术组合中"),
            Text("It is only partly within the dataset's scope", "仅部分包含在数据集范围内"),
            Text("It is similar: the dataset is a proxy", "与数据集的技术类似（技术代理）"),
            Text("It is different", "与数据集的技术不同"),
        ),
    ),
    "ger": Rating(
        Text("Geography, GeR", "地理代表性 GeR"),
        Text(
            "Where was your item made, against where the dataset is valid?", "其实际产地，与数据集有效的地域相比如何？"
        ),
        (
            Text("In the country for which it is valid", "在数据集有效的国家"),
            Text("In the region for which it is valid, such as Asia", "在数据集有效的地理区域（如亚洲）"),
            Text("In one of its several regions, or it is global", "在其有效区域之一，或数据集覆盖全球等多个区域"),
            Text(
                "Outside its region, in a country that an expert judges alike", "不在有效区域内，但经专家判断足够相似"
            ),
            Text("In another country", "在与数据集不同的国家"),
        ),
    ),
}
