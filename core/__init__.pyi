# The public names. Editors and type checkers read this list, and so does __init__.py.

from .aperture import steering as steering
from .errors import InputError as InputError
from .estimators.from_data import estimate as estimate
from .estimators.tracking.tracker import Tracker as Tracker
from .estimators.user_methods import register_estimator as register_estimator
from .recordings import load_cube as load_cube
from .results.netcdf import load_result as load_result
from .scene.scenario import Scenario as Scenario
from .site.site import Site as Site
from .studies import briefing as briefing
from .studies import stress as stress
from .studies import teaching as teaching
from .studies.planning.plan import plan as plan
from .studies.planning.prediction import predict_scnr as predict_scnr
from .studies.recorded.estimates import fit_recording as fit_recording
from .studies.recorded.frames import search_frames as search_frames
from .studies.recorded.held_out import compare_held_out as compare_held_out
from .studies.recorded.injection import inject_target as inject_target
from .studies.recorded.model_check import check_model as check_model
from .studies.recorded.scan import scan as scan
from .studies.recorded.search.study import search as search
from .studies.single_draw.cuts import beam_pattern as beam_pattern
from .studies.single_draw.cuts import scnr_cut as scnr_cut
from .studies.single_draw.explore import explore as explore
from .studies.single_draw.spectrum_details import spectrum_details as spectrum_details
from .studies.site.best_training import best_training as best_training
from .studies.site.coverage import coverage as coverage
from .studies.site.pictures import gate_spectrum as gate_spectrum
from .studies.site.pictures import range_doppler as range_doppler
from .studies.site.simulate import simulate as simulate
from .studies.timing import timing as timing
from .studies.trials.leaderboard import leaderboard as leaderboard
from .studies.trials.loss_curve import loss_curve as loss_curve
from .studies.trials.maps import false_alarm_map as false_alarm_map
from .studies.trials.maps import mean_scnr as mean_scnr
from .studies.trials.monte_carlo import monte_carlo as monte_carlo
from .studies.trials.operating_point import operating_point as operating_point
from .studies.trials.sinr_loss import sinr_loss as sinr_loss
from .studies.trials.spike_law import spike_law as spike_law
from .studies.trials.summaries import at_equal_false_alarms as at_equal_false_alarms
from .studies.trials.summaries import detection_curves as detection_curves
from .studies.trials.summaries import summarise_trials as summarise_trials
from .theory.losses import shrinker as shrinker

__all__: list[str]
__version__: str
from .studies.recorded.pulse_calibration import calibrate_pulses as calibrate_pulses
