import random
import string

import pytest
import qrcode

from carbonline.labeling.labels.render.qr_masks import symbol_of


@pytest.mark.parametrize("letters", [string.digits, string.ascii_uppercase, string.ascii_letters + "/?:.%序列"])
def test_the_symbol_is_the_one_that_the_librarys_own_search_finds(letters):
    pick = random.Random(1)
    for length in range(1, 240, 7):
        text = "".join(pick.choices(letters, k=length))
        searched = qrcode.QRCode(error_correction=qrcode.ERROR_CORRECT_M, border=0)
        searched.add_data(text, optimize=0)
        assert symbol_of(text).tolist() == searched.get_matrix(), text
