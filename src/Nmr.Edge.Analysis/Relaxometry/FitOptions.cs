using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>How to fit. The defaults use every point, with amplitudes as measured and no offset.</summary>
public sealed record FitOptions
{
    private readonly RelaxationModel? _model;

    /// <summary>Unless it is set, a fit takes the kind of experiment that the file names, and failing that a decay.</summary>
    public RelaxationModel Model
    {
        get => _model ?? RelaxationModel.Cpmg;
        init => _model = value;
    }

    /// <summary>One to three, or null to let the data decide.</summary>
    public int? Components { get; init; }

    /// <summary>Adds a constant. In inversion recovery this frees the inversion efficiency.</summary>
    public bool Offset { get; init; }

    /// <summary>How many echoes to drop from the start.</summary>
    public int Skip { get; init; }

    /// <summary>Subtracts the mean of this many echoes at the end.</summary>
    public int SubtractTail { get; init; }

    /// <summary>Scales the first kept echo of a decay, or the last point of a recovery, to one.</summary>
    public bool Normalize { get; init; }

    /// <summary>An inversion recovery is a magnitude, whose signs must be restored. Where that is plain it is done anyway.</summary>
    public bool Magnitude { get; init; }

    /// <summary>Neither the user nor the file has said what the experiment is.</summary>
    internal bool IsModelAssumed => _model is null;

    /// <summary>These options, with the signal's own model if none was set. No real inversion is perfect, so that one gets an offset.</summary>
    internal FitOptions For(EchoTrain train) =>
        _model is null && RelaxationModels.Of(train) is not RelaxationModel.Cpmg and var model
            ? this with
            {
                Model = model,
                Offset = Offset || model == RelaxationModel.InversionRecovery,
            }
            : this;
}
