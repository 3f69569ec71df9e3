"""Do the models give the results that they should?"""

from pages.parts import fitting
from pages.parts.layout import show_page
from pension_core.reporting.topics.validation import TOPIC

show_page(TOPIC, fitting.calibration, inputs_title="Calibration")
