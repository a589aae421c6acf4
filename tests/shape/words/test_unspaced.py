import pytest
from support.reports import text_diff

import ses_diff
from ses_diff.renderers.rows import hunk_blocks
from ses_diff.tokenizers import tokenize

# The common start, the old and the new middle, and the common end.
CHANGES = {
    "Thai": ("ฉันชอบกิน", "ข้าวผัด", "ก๋วยเตี๋ยว", ""),
    "Thai, in the middle": ("ฉันชอบกิน", "ข้าว", "ปลา", "ทุกวัน"),
    "a tone mark stays on its consonant": ("ฉันชอบกิน", "ข้", "ข่", "าวทุกวัน"),
    "a leading vowel stays with its consonant": ("ฉันชอบดู", "แม", "แก้", "วทุกวัน"),
    "a number is not cut": ("ราคาสินค้า", "120", "130", "บาท"),
    "Lao": ("ຂ້ອຍມັກກິນ", "ປາ", "ໄກ່", ""),
    "Khmer": ("ខ្ញុំចូលចិត្តញ៉ាំ", "បាយ", "ត្រី", ""),
    "a stack of Khmer consonants is not cut": ("ខ្ញុំចូលចិត្ត", "ស្ក", "ស្ល", "រ"),
    "Burmese": ("ကျွန်တော်", "ထမင်း", "ငါး", "စားတယ်"),
}


@pytest.mark.parametrize("name", CHANGES)
@pytest.mark.parametrize("granularity", ["word", "code"])
def test_the_common_start_and_end_are_kept(name, granularity):
    start, removed, added, end = CHANGES[name]
    old, new = f"{start}{removed}{end}\n", f"{start}{added}{end}\n"
    shown = ses_diff.diff(old, new, granularity=granularity).render("inline")
    assert shown == f"{start}[-{removed}-]{{+{added}+}}{end}\n"
    [(_, [block])] = hunk_blocks(text_diff(old.encode(), new.encode(), granularity=granularity))
    assert [line.parts for line in block.old + block.new] == [[start, removed, end], [start, added, end]]


def test_the_tokens_that_patches_count_stay_whole():
    assert list(tokenize("ฉันชอบกินข้าวผัด".encode(), "word")) == ["ฉันชอบกินข้าวผัด"]
