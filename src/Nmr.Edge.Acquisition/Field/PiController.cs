namespace Nmr.Edge.Acquisition.Field;

/// <summary>A proportional-integral controller in velocity form.</summary>
/// <remarks>Its only memory is the output and the last error. So a limit cannot wind it up, and it can start from any output without a bump.</remarks>
internal sealed class PiController(double proportional, double integralPerSecond, double limit, double slewPerSecond)
{
    private double? _lastError;

    public double Output { get; private set; }

    public void RestartFrom(double output) => (Output, _lastError) = (Math.Clamp(output, -limit, limit), null);

    /// <param name="error">The set point less the measurement, in the output's unit.</param>
    public double Step(double error, double seconds)
    {
        var change = proportional * (error - (_lastError ?? error)) + integralPerSecond * error * seconds;
        _lastError = error;
        return Output = Math.Clamp(Output + Math.Clamp(change, -slewPerSecond * seconds, slewPerSecond * seconds), -limit, limit);
    }
}
