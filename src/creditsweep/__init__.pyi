from creditsweep.analysis.api import calibrate as calibrate
from creditsweep.analysis.api import compare as compare
from creditsweep.analysis.api import optimal_policy as optimal_policy
from creditsweep.analysis.api import replicate as replicate
from creditsweep.analysis.api import sensitivity as sensitivity
from creditsweep.analysis.in_memory import solve as solve
from creditsweep.analysis.in_memory import sweep as sweep
from creditsweep.base.errors import ConfigError as ConfigError
from creditsweep.modelling.exhibits import Claim as Claim
from creditsweep.modelling.exhibits import Number as Number
from creditsweep.modelling.exhibits import PaperFigure as PaperFigure
from creditsweep.modelling.exhibits import SweepFigure as SweepFigure
from creditsweep.modelling.model import Dimension as Dimension
from creditsweep.modelling.model import Output as Output
from creditsweep.modelling.model import Parameter as Parameter
from creditsweep.modelling.model import Preset as Preset
from creditsweep.modelling.model import Quantity as Quantity
from creditsweep.modelling.model import Status as Status
from creditsweep.own.calls import Unsolved as Unsolved
from creditsweep.own.function import define_model as define_model
from creditsweep.presentation.describe import describe as describe
from creditsweep.presentation.export import table as table
from creditsweep.presentation.figures.gallery import plot as plot
from creditsweep.presentation.findings import findings as findings
from creditsweep.presentation.pages import explore as explore
from creditsweep.presentation.summary import summarise as summarise

__version__: str
