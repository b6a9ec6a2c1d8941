package pmm

// The parameters of the iterations, in the units of a rescaled model.
const (
	// The first penalty is coldPenalty. Given multipliers to start from, it is
	// warmTrust over their error, up to warmPenalty.
	warmTrust   = 10.0
	coldPenalty = 1.0
	warmPenalty = 1e3
	maxPenalty  = 1e7

	// A problem with more soft rows than this for each variable starts higher.
	tall = 1000.0

	// The penalty grows by these factors after a round of few, some or many steps.
	fastGrowth   = 10.0
	steadyGrowth = 4.0
	slowGrowth   = 2.0

	// The proximal weight is proximalRatio over the penalty, down to minProximal.
	// It falls by a further factor after a round in which x moved more than y.
	proximalRelief = 10.0
	proximalRatio  = 1e-3
	minProximal    = 1e-9

	// An equation is always active, so this multiple of the common penalty adds no
	// Newton steps.
	equationStiffness = 100.0

	// The multiple for other constraints grows with the soft rows per variable.
	firmnessPerRow = 20.0
	minFirmness    = 1.0
	maxFirmness    = 1000.0

	// A round ends when a Newton step gains less than this part of the square of
	// the round's move, or after maxRoundSteps.
	roundAccuracy = 1e-4
	maxRoundSteps = 50

	// A sieve keeps this many rows for each active one, and pays only if it leaves
	// out all but one row in sieveGain.
	sieveActive = 3
	sieveGain   = 4

	// The active-set method hands over after the work of so many interior steps.
	// It is far likelier to finish where there are soft rows.
	hardPatience = 30.0
	softPatience = 120.0

	// The first proximal weights of the interior method.
	pathPrimalProximal = 1e-7
	pathDualProximal   = 1e-8
)
