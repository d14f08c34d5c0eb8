"""What printers answer, in the forms that their makers' manuals give."""

ESC = b"\x1b!?"


def zebra(errors="00000000", paper_out=0, paused=0, head_up=0, ribbon_out=0, with_ribbon=1, dots_a_mm=8):
    flag = int(errors != "00000000")
    return {
        b"~HI": f"\x02ZT230-200dpi,V72.19.15Z,{dots_a_mm},8176KB\x03\r\n".encode(),
        b"~HQES": (
            f"\x02\r\n  PRINTER STATUS\r\n   ERRORS:         {flag} 00000000 {errors}\r\n"
            "   WARNINGS:       0 00000000 00000000\r\n\x03\r\n"
        ).encode(),
        b"~HS": (
            f"\x02030,{paper_out},{paused},0320,000,0,0,0,000,0,0,0\x03\r\n"
            f"\x02001,0,{head_up},{ribbon_out},{with_ribbon},2,4,0,00000000,1,000\x03\r\n"
            "\x021234,0\x03\r\n"
        ).encode(),
    }


def only(answers, *questions):
    return {question: answers[question] for question in questions}


def tsc(status=0):
    return {ESC: bytes([status]), b"~!T": b"TTP-244 Pro\r"}
