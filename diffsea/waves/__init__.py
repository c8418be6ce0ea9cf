"""Wave spectra, spreading and sea states."""
