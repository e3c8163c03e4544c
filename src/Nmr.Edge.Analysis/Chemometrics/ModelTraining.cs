using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Chemometrics;

/// <summary>Prepares samples, checks that they can teach something, and trains a model with its outlier screen.</summary>
public static class ModelTraining
{
    /// <summary>Spectra whose lengths differ by more than this were not measured to one scale.</summary>
    private const double GreatSizeRatio = 5;
    private const int UsualPrincipalComponents = 5;
    private const int LargeMatrix = 1_000_000;

    /// <param name="progress">Hears the share done, from one thread at a time.</param>
    /// <exception cref="ArgumentException">The samples cannot give this model. The message says why.</exception>
    public static TrainingReport Train(IReadOnlyList<TrainingSample> samples, TrainingOptions options, Action<double>? progress = null)
    {
        Require(samples.Count, 3, "any model");
        CollectIfWide(samples);
        List<Flag> flags = [];
        var (preparation, rows) = Prepare(samples, options, flags);
        var groups = new SampleGroups(rows, [.. samples.Select(sample => sample.Name)]);
        Review(preparation, rows, groups, flags);

        var centring = Centring.Of(rows, options.Autoscale);
        var set = new TrainingSet(samples, rows, centring.Apply(rows), groups, options, flags, share => progress?.Invoke(0.9 * share));
        var trained = options.Method switch
        {
            ModelMethod.Pls => RegressionTraining.PartialLeastSquares(set),
            ModelMethod.SpaMlr => RegressionTraining.SuccessiveProjections(set),
            ModelMethod.SpaLda => ClassTraining.SuccessiveProjections(set),
            _ => new Trained([.. samples.Select(sample => new SampleOutcome(sample, "calibration"))]),
        };

        CollectIfWide(samples);
        var exact = options.Method == ModelMethod.Pca ? CountPrincipalComponents(set) : (int?)null;
        var (screen, odd) = OutlierScreen.Of(set.Centred, groups, exact);
        var projected = Array.ConvertAll(set.Centred, screen.Components.Project);
        if (odd.Length > 0)
        {
            var names = Some([.. odd.Select(row => samples[row].Name)]);
            flags.Add(Flag.Warning("training-outlier", $"These samples are unlike the rest, and were kept: {names}. Check them."));
        }

        progress?.Invoke(1);
        var file = new ModelFile
        {
            Format = ModelFile.NewestFormat,
            Version = 1,
            Method = options.Method,
            Target = options.Target,
            Unit = options.Unit,
            Simulated = options.Simulated,
            Samples = samples.Count,
            Validation = trained.Validation,
            Blocks = [.. preparation.Blocks.Select(StoredBlock.Of)],
            Normalisation = preparation.Normalisation,
            Centring = centring,
            TotalVariance = set.Centred.Sum(row => row.Square()) / (rows.Length - 1),
            Regression = trained.Regression,
            Discriminant = trained.Discriminant,
            Screen = screen,
            OutlierLimit = options.OutlierLimit,
        };
        SampleOutcome[] outcomes =
        [
            .. trained.Outcomes.Select((outcome, i) => outcome.Scores.Count > 0 ? outcome : outcome with { Scores = projected[i].Scores }),
        ];
        return new TrainingReport(new ChemometricModel(file), outcomes, trained.SelectionCost, flags);
    }

    internal static void Require(int samples, long least, string purpose)
    {
        if (samples < least)
        {
            throw new ArgumentException($"there are too few different samples: {samples}, and {purpose} needs at least {least}.");
        }
    }

    /// <summary>Each stage's copies of a wide matrix are large, and the collector would otherwise let the next one's pile on top of them.</summary>
    private static void CollectIfWide(IReadOnlyList<TrainingSample> samples)
    {
        if (samples.Count * samples[0].Blocks.Sum(block => (long)block.Values.Length) > LargeMatrix)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }
    }

    private static int CountPrincipalComponents(TrainingSet set)
    {
        var count = set.Options.Components ?? Math.Min(UsualPrincipalComponents, Math.Min(set.Distinct - 2, set.Rows[0].Length));
        set.RequireRoomFor(count);
        return count;
    }

    private static (Preparation, double[][]) Prepare(IReadOnlyList<TrainingSample> samples, TrainingOptions options, List<Flag> flags)
    {
        var blocks = samples[0].Blocks.Select((block, i) => (block.Axis, options.Blocks.ElementAtOrDefault(i) ?? new())).ToList();
        var (preparation, rows) = With(options.Normalisation ?? Normalisation.None);
        var ratio = Math.Sqrt(rows.Max(row => row.Square()) / rows.Min(row => row.Square()));
        var areSpectra = blocks.TrueForAll(block => block.Axis.Unit is not null);
        if (options is { Method: ModelMethod.SpaLda, Normalisation: null } && areSpectra && ratio is > GreatSizeRatio and < 1e100)
        {
            flags.Add(Flag.Warning("normalised", $"The samples differ {ratio:F0}-fold in size, so each was scaled to unit length."));
            return With(Normalisation.Length);
        }

        return (preparation, rows);

        (Preparation, double[][]) With(Normalisation normalisation)
        {
            var steps = new Preparation(blocks, normalisation);
            return (steps, [.. samples.Select(sample => Apply(steps, sample))]);
        }
    }

    private static double[] Apply(Preparation preparation, TrainingSample sample)
    {
        try
        {
            return preparation.Apply(sample.Blocks);
        }
        catch (ArgumentException error)
        {
            throw new ArgumentException($"sample \"{sample.Name}\" cannot be used: {error.Message}", error);
        }
    }

    private static void Review(Preparation preparation, double[][] rows, SampleGroups groups, List<Flag> flags)
    {
        var constant = Enumerable.Range(0, preparation.Count).Where(j => Array.TrueForAll(rows, row => row[j] == rows[0][j])).ToList();
        if (constant.Count == preparation.Count)
        {
            throw new ArgumentException("every variable is constant: the samples are all the same, so there is nothing to learn.");
        }

        if (constant.Count > 0)
        {
            var names = Some(constant.ConvertAll(preparation.Name));
            flags.Add(Flag.Warning("constant-variable", $"These variables are constant, and take no part in the model: {names}."));
        }

        var distinct = groups.Count(groups.All);
        Require(distinct, 3, "any model");
        if (distinct < rows.Length)
        {
            flags.Add(
                Flag.Warning(
                    "repeated-samples",
                    $"{rows.Length - distinct} rows repeat an earlier one's name or numbers. Repeats are never split between training and test."
                )
            );
        }
    }

    private static string Some(List<string> names) =>
        string.Join(", ", names.Take(5)) + (names.Count > 5 ? $" and {names.Count - 5} more" : "");
}
